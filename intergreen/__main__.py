from intergreen.cli import main

main()
