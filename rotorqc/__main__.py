from rotorqc.cli import main

main()
