"""From generated source to machine code, and the functions that compiled code is made of."""
