"""One module or package for each file format. None imports the insides of another."""
