"""Files and text: replacing a file in one step, decoding it, and numbers as people write them."""
