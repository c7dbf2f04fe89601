"""One module for each command. `app` imports only the one that is run."""
