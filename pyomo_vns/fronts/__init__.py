"""Finding the nondominated solutions for several objectives. Here all of them are maximised."""
