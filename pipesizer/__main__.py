from pipesizer.cli import main

main(prog_name="pipesizer")
