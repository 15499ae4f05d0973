# These are scripts. Collecting them would import peers that the tests do not need.
collect_ignore_glob = ["*.py"]
