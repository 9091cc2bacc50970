from yearclass.cli import main

main()
