"""`python -m builders.windows_kit KIT.zip`: the package with its own Python, for 64-bit Windows.

It runs on any system that has micromamba, uv and the registries. Python and Microsoft's runtime
libraries come from conda-forge, and the wheels from PyPI.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from smallhydro_tables.core.files import replacing

ROOT = Path(__file__).parents[1]
# The version that all tests run on. Wine 8, which tries the kit, cannot run a newer one.
PYTHON = "3.11"
# What only a developer needs, within Python's folder.
UNUSED = (
    *("conda-meta", "etc", "include", "libs", "Scripts", "Tools", "Lib/test", "**/*.pdb"),
    *("Library/include", "Library/lib", "Library/bin/*.pl"),
)
# -I sets aside any other Python's settings. Python finds its libraries through PATH.
COMMAND = r"""@echo off
setlocal
if not exist "%~dp0python\python.exe" (
    echo Unpack the whole ZIP file first: right-click it, and choose Extract All.
    exit /b 1
)
set "PATH=%~dp0python;%~dp0python\Library\bin;%PATH%"
"%~dp0python\python.exe" -I -m smallhydro_tables %*
"""
OPEN = r"""@echo off
if not exist "%~dp0smallhydro.bat" (
    echo Unpack the whole ZIP file first: right-click it, and choose Extract All.
    pause
    exit /b 1
)
call "%~dp0smallhydro.bat" app %*
if errorlevel 1 pause
"""


def program(name: str, cure: str) -> str:
    found = shutil.which(name) or shutil.which(name, path=Path(sys.executable).parent)
    return found or sys.exit(f"The kit needs {name}. {cure}")


def add_python(folder: Path) -> list[str]:
    """Returns each package with its version and licence."""
    micromamba = program("micromamba", "Install it from conda-forge.")
    create = ["create", "--yes", "--quiet", "--platform", "win-64", "--prefix", str(folder)]
    wanted = ["--override-channels", "--channel", "conda-forge", f"python={PYTHON}"]
    subprocess.run([micromamba, *create, "--always-copy", *wanted], check=True)
    packages = [json.loads(each.read_bytes()) for each in sorted(folder.glob("conda-meta/*.json"))]
    # The kit needs no pip. On other systems it lands in a "lib" that Windows would take for "Lib".
    packages = [each for each in packages if each.get("noarch") != "python"]
    strays = [each for each in folder.iterdir() if each.name in ("lib", "bin")]
    for package in packages:
        licences = Path(package["extracted_package_dir"], "info", "licenses")
        if licences.is_dir():
            shutil.copytree(licences, folder / "licences" / package["name"])
    for each in [*strays, *(path for pattern in UNUSED for path in folder.glob(pattern))]:
        shutil.rmtree(each) if each.is_dir() else each.unlink()
    return [f"{each['name']} {each['version']} ({each['license']})" for each in packages]


def add_wheels(folder: Path, scratch: Path) -> list[str]:
    """The wheels are unpacked already, so that nothing is left to install."""
    uv = program("uv", "Run: pip install -e '.[dev]'")
    subprocess.run([uv, "build", "--quiet", "--wheel", "--out-dir", scratch, ROOT], check=True)
    system = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
    install = ["pip", "install", "--quiet", "--only-binary", ":all:", "--link-mode", "copy"]
    (wheel,) = scratch.glob("*.whl")
    subprocess.run([uv, *install, *system, "--target", folder, wheel], check=True)
    # These hold the paths of the machine that builds.
    shutil.rmtree(folder / "bin", ignore_errors=True)
    for record in folder.glob("*.dist-info/direct_url.json"):
        record.unlink()
    return sorted(each.stem.replace("-", " ") for each in folder.glob("*.dist-info"))


def build(target: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch, replacing(target) as fresh:
        kit = Path(scratch, "kit", "smallhydro")
        contents = add_python(kit / "python")
        contents += add_wheels(kit / "python/Lib/site-packages", Path(scratch, "wheel"))
        shutil.copytree(ROOT / "examples", kit / "examples", ignore=shutil.ignore_patterns("*.py"))
        texts = {"Open.bat": OPEN, "smallhydro.bat": COMMAND, "contents.txt": "\n".join(contents)}
        for code in ("ru", "uk"):
            steps = (ROOT / f"docs/first-steps.{code}.md").read_text(encoding="utf-8")
            texts[f"first-steps.{code}.txt"] = f"\ufeff{steps}"
        for name, text in texts.items():
            (kit / name).write_text(text, encoding="utf-8", newline="\r\n")
        shutil.move(shutil.make_archive(f"{scratch}/packed", "zip", kit.parent), fresh)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", type=Path, help="the file to write")
    build(target := parser.parse_args().zip)
    print(f"Wrote {target}, {target.stat().st_size / 1e6:.0f} MB")
