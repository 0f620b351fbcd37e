"""Sets Pilebook up in an environment of its own (.venv), and runs it. It needs only Python 3.11 or later.

python run.py          open your own projects in the browser
python run.py demo     open the demo
python run.py test     run the tests
python run.py pack     collect the dependencies in wheels/, for a computer with no network
python run.py ...      any other pilebook command
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WHEELS = ROOT / "wheels"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def mend_path_file() -> None:
    """Spell this folder's name in ASCII, in the file that points the environment to it.

    That file is written in UTF-8, but Python 3.11 reads it in the system's code page, and then may not start at all.
    """
    for pattern in ("Lib/site-packages/*pilebook*.pth", "lib/*/site-packages/*pilebook*.pth"):
        for file in ENVIRONMENT.glob(pattern):
            if not file.read_bytes().isascii():
                file.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")


def install(extras: str) -> None:
    """Install the dependencies, unless this very set is there already: later runs need no network."""
    stamp = ENVIRONMENT / f"installed-{extras or 'app'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    mend_path_file()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    offline = WHEELS.is_dir() and not extras
    online = "正在安装 Pilebook，首次需要联网。 Installing Pilebook; this needs the network once."
    print(
        "正在从 wheels 文件夹安装 Pilebook。 Installing Pilebook from wheels." if offline else online, file=sys.stderr
    )
    try:
        if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
            venv.create(ENVIRONMENT, with_pip=True)
        target = f".[{extras}]" if extras else "."
        command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
        command += ["--no-index", "--find-links", str(WHEELS)] * offline
        subprocess.run(command, cwd=ROOT, check=True, stdout=sys.stderr)
    except (OSError, subprocess.CalledProcessError) as error:
        if offline:
            sys.exit(
                f"{error}\n安装失败。请在系统和 Python 版本相同的电脑上重新运行 run.py pack，或删除 wheels 文件夹后联网安装。\n"
                "The installation failed. Pack again with the same system and Python version, or delete wheels to use the network."
            )
        sys.exit(
            f"{error}\n安装失败。请检查网络，并确认 Python 带有 venv 和 pip，然后重试。\n"
            "The installation failed. Check the network and that Python has venv and pip, then run this again."
        )
    mend_path_file()
    if subprocess.run([PYTHON, "-I", "-c", "import pilebook"]).returncode:
        sys.exit(
            f"安装后无法启动。请删除 {ENVIRONMENT} 后重试。\n"
            f"What was installed does not start. Delete {ENVIRONMENT}, then run this again."
        )
    # An editable install is not compiled, and Python may be set never to cache what it compiles.
    packages = [str(marker.parent) for marker in ROOT.glob("*/__init__.py")]
    subprocess.run([PYTHON, "-m", "compileall", "-q", *packages])
    stamp.write_text(wanted, encoding="ascii")


def pack() -> int:
    """Collect what `install` needs. The folder appears only once it is whole."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    wanted = [*project["project"]["dependencies"], *project["build-system"]["requires"], "editables"]
    with tempfile.TemporaryDirectory() as scratch:
        status = subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", scratch, *wanted]
        ).returncode
        if status:
            sys.exit("下载失败。请检查网络后重试。 The download failed. Check the network, then run this again.")
        shutil.copytree(scratch, WHEELS, dirs_exist_ok=True)
    print(f"依赖包已存入 {WHEELS}。 The dependencies are in {WHEELS}.")
    return 0


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("需要 Python 3.11 或更高版本。 Pilebook needs Python 3.11 or later.")
    if arguments == ["pack"]:
        return pack()
    if arguments[:1] == ["test"]:
        install("test")
        parallel = ["--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"]
        # Each worker has a core to itself, and the numerical libraries' idle threads would spin on the others.
        environment = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", **os.environ}
        return subprocess.run([PYTHON, "-m", "pytest", *parallel, *arguments[1:]], cwd=ROOT, env=environment).returncode
    install("")
    home = os.environ.get("PILEBOOK_HOME") or str(Path.home() / "Pilebook")
    return subprocess.run([PYTHON, "-m", "pilebook", *(arguments or ["-p", home, "serve"])]).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
