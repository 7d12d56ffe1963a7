"""Finding a packing in a model, in any order of its rows and columns.

What is found is a relaxation: rows that fit no form are left out. So its bound always holds, and its
solutions are checked on the model.
"""
