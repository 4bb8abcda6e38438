from rarebit.cli import main

main()
