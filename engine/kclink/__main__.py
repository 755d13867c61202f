from kclink.cli import main

main()
