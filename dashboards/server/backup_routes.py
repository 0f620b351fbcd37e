"""The routes that take a backup in and give one out. Both go through the disk, so that it is never held in memory whole."""

import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from dashboards.components import relay, restoring
from dashboards.launch import LAUNCH, location_of, serves_one_project
from pilebook import Project, Refusal, Text
from pilebook.auth.login_service import LoginService
from pilebook.page_access import BACKUP_SUFFIX
from pilebook_reports.handover.dossier import safe_name
from schemas.wording.causes import cause_of

_LONGEST_NAME = 150
_NO_FILE = Text("Choose one backup file, and try again.", "请选择一个备份文件后重试。")
_NO_ROOM = Text(
    "The backup could not be passed on ({cause}). Free some space on the disk of the computer that runs Pilebook, and try again.",
    "无法暂存备份文件（{cause}）。请清理运行 Pilebook 的计算机的磁盘后重试。",
)
_ONE_PROJECT = Text(
    "This server has its one project, so nothing was restored. Use “pilebook restore” on the server.",
    "本服务器只提供现有的一个项目，未恢复任何内容。请在服务器上运行“pilebook restore”。",
)


def _to_page(request: Request, page: str, params: Mapping[str, str]) -> Response:
    query = {name: value for name, value in {**request.query_params, **params}.items() if value}
    return RedirectResponse(f"/{page}?{urlencode(query)}", 303)


def _bad_news(error: Refusal | OSError) -> dict[str, str]:
    text = error.text if isinstance(error, Refusal) else _NO_ROOM.format(cause=cause_of(error))
    return relay.leave(relay.Notice(text, is_good=False))


def _restore_upload(file: UploadFile) -> dict[str, str]:
    name = safe_name(file.filename or "", _LONGEST_NAME)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        with (backup := Path(scratch) / "backup").open("wb") as out:
            shutil.copyfileobj(file.file, out)
        file.file.close()
        try:
            return restoring.restore(backup, name)
        except Refusal as refusal:
            # The visitor knows the file by its own name.
            raise Refusal(Text(*(refusal.text(lang).replace(str(backup), name) for lang in ("en", "zh")))) from None


def _takes_new_projects() -> bool:
    return not (serves_one_project() and Project.exists(LAUNCH.project))


async def _restore(request: Request) -> Response:
    try:
        if not await run_in_threadpool(_takes_new_projects):
            raise Refusal(_ONE_PROJECT)
        async with request.form(max_files=1, max_fields=0) as form:
            if not isinstance(file := form.get("backup"), UploadFile):
                raise Refusal(_NO_FILE)
            return _to_page(request, "", {"part": ""} | await run_in_threadpool(_restore_upload, file))
    except (HTTPException, ClientDisconnect):
        return _to_page(request, "new", _bad_news(Refusal(_NO_FILE)))
    except (Refusal, OSError) as error:
        return _to_page(request, "new", _bad_news(error))


class _PassingFile(FileResponse):
    """A file whose folder is deleted once it has been sent, or the visitor has gone."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            shutil.rmtree(Path(self.path).parent, ignore_errors=True)


def _backup_file(request: Request) -> Response:
    if (location := location_of(request.query_params.get("project"))) is None:
        raise Refusal(Text("The project is not on this computer.", "该项目不在本机上。"))
    logins = LoginService(location)
    cookie = request.cookies.get(logins.cookie) if logins.guarded else None
    project = Project(location, token=cookie if logins.admits(cookie) else None)
    settings = project.settings
    name = safe_name(f"{settings.name} {settings.clock.now():%Y-%m-%d %H%M}{BACKUP_SUFFIX}", _LONGEST_NAME)
    scratch = Path(tempfile.mkdtemp())
    try:
        project.backup(out := scratch / f"backup{BACKUP_SUFFIX}")
    except BaseException:
        shutil.rmtree(scratch, ignore_errors=True)
        raise
    return _PassingFile(out, filename=name, media_type="application/octet-stream")


def _download(request: Request) -> Response:
    try:
        return _backup_file(request)
    except (Refusal, OSError) as error:
        return _to_page(request, "settings", {"part": "backup"} | _bad_news(error))


ROUTES = [Route("/restore", _restore, methods=["POST"]), Route("/backup", _download, methods=["POST"])]
