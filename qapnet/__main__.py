from qapnet.service.cli import main

main()
