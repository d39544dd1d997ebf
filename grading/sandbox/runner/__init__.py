"""The program that runs in the child process.

It is loaded under a name of its own and uses relative imports, because the child must not see ratecheck.
Nothing here is trusted once student code has run: it reports values, and the parent judges them.
"""
