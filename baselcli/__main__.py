from baselcli.cli.main import main

main()
