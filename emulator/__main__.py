from emulator._cli.main import main

main()
