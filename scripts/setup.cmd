@echo off
rem Makes .venv, and installs the project there with the extras that the first argument names.
setlocal
set "ROOT=%~dp0.."
set "PATH=%PATH%;%ROOT%\.uv\Scripts"

rem A name on the PATH proves nothing: `python` may be the stub that opens the Store.
set "CHECK=import sys; sys.exit(sys.hexversion // 65536 not in range(0x308, 0x400))"
set "PYTHON=py -3"
%PYTHON% -c "%CHECK%" >nul 2>nul
if %errorlevel% equ 0 goto bootstrap
set "PYTHON=python"
%PYTHON% -c "%CHECK%" >nul 2>nul
if %errorlevel% equ 0 goto bootstrap

set "PYTHON=uv run --no-project --isolated --python cpython-3.13-windows-x86_64"
uv --version >nul 2>nul
if %errorlevel% equ 0 goto bootstrap
echo No Python was found, so uv is downloaded into .uv to fetch one 1>&2
set "UV_UNMANAGED_INSTALL=%ROOT%\.uv\Scripts"
powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex"

:bootstrap
%PYTHON% "%ROOT%\scripts\bootstrap.py" "%~1"
exit /b %errorlevel%
