@rem Registers a nightly run with the Windows Task Scheduler, for a checkout in C:\otala.
@rem It asks for your password, so that the task also runs while you are logged off.
schtasks /Create /TN otala /SC DAILY /ST 01:30 /RU "%USERDOMAIN%\%USERNAME%" /RP * /TR "cmd /c C:\otala\.venv\Scripts\otala.exe run C:\otala\pipelines\regional.toml >> C:\otala\otala.log 2>&1"
