@echo off
rem Sets everything up and opens the demonstration. With arguments, it runs `panelemu` on them.
call "%~dp0setup.cmd" "codecs,heif,screen"
if %errorlevel% neq 0 exit /b %errorlevel%
if "%~1"=="" goto demonstration
"%~dp0..\.venv\Scripts\panelemu.exe" %*
exit /b %errorlevel%

:demonstration
"%~dp0..\.venv\Scripts\panelemu.exe" view
exit /b %errorlevel%
