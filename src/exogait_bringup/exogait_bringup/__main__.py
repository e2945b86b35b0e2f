from exogait_bringup.cli import main

main()
