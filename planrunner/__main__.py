from planrunner.cli.main import main

main(prog_name="planrunner")
