void f (void) { a * b; y = (a) - b; }
