"""Why a file could not be used. The system says so in English, even where it is Chinese."""

import errno

from schemas.wording.text import Text

_IN_CHINESE = {
    errno.ENOENT: "文件或文件夹不存在",
    errno.EACCES: "没有权限，或文件正被其他程序使用",
    errno.EPERM: "没有权限",
    errno.EISDIR: "这是文件夹，不是文件",
    errno.ENOTDIR: "其上一级不是文件夹",
    errno.EEXIST: "已有同名的文件",
    errno.ENOSPC: "磁盘已满",
    errno.EROFS: "磁盘不可写入",
    errno.ENAMETOOLONG: "名称过长",
    errno.EINVAL: "名称中有不能使用的字符",
    errno.EBUSY: "文件正被其他程序使用",
    errno.EIO: "磁盘读写出错",
}


def cause_of(error: OSError) -> Text:
    """The cause of a failed reading or writing, in a few words. A rare one stays as the system gave it.

    >>> cause_of(OSError(errno.ENOSPC, "No space left on device")).zh
    '磁盘已满'
    """
    said = error.strerror or str(error)
    return Text(said, _IN_CHINESE.get(error.errno or 0, said))
