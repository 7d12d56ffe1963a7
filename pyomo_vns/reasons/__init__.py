"""The reasons for an answer, from further solves: what-ifs, and the rules that clash."""
