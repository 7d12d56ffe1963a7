"""Reading instance files and solution files."""
