"""The `metapop` command. Each subcommand has `add_arguments(parser)` and `run(options)`."""
