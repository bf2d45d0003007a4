from turbinecost.cli.app import main

main()
