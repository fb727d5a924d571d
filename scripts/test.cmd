@echo off
rem Sets everything up and runs the portable tests, but for the slow ones. Arguments go to pytest.
setlocal
call "%~dp0setup.cmd" dev
if %errorlevel% neq 0 exit /b %errorlevel%
cd /d "%~dp0.."
.venv\Scripts\python.exe -m pytest --numprocesses auto --maxprocesses 8 --dist worksteal -m "not slow" %*
exit /b %errorlevel%
