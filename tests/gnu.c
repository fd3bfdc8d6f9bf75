/* Input for examples/c11.gecko: the corners of C11 and the extensions of GNU C.  GCC accepts it as it is. */
#pragma GCC diagnostic ignored "-Wall"
__extension__ typedef long long wide, *wide_pointer, (*handler) (int (*) (void), char *const[], ...);
extern int renamed (int, const char *__restrict) __asm__ ("" "other") __attribute__ ((__nonnull__ (2), const));
extern wide (parenthesised) (wide), __attribute__ ((unused)) second;
extern _Complex _Float128 precise (unsigned __int128, __builtin_va_list);
static _Thread_local _Alignas (16) _Atomic (wide) counter, *_Atomic größe, \u00e9t\u00e9;
_Static_assert (_Alignof (int) <= sizeof (wide), "in two " "pieces");
__asm__ (".text");;

struct __attribute__ ((packed)) record {
  unsigned flag : 1, : 0;
  wide : 3;
  union { int whole; struct { char bytes[4]; } parts[2]; };
  int wide;
  char rest[];
} __attribute__ ((aligned (8), ));
enum colour { RED __attribute__ ((deprecated)), GREEN = 1 << 2, };
int table[] = {[0 ... 3] = 1, [7] = 'a', L'\'', '\\'}, none[1] = {};
int (*(*returns_array (void))[3]) (int rows, int matrix[static const rows][*], int[]);

char *old (text, length) char *text; register int length; { return text + length; }

static __inline__ _Noreturn void stop (void) { for (;;) __asm__ __volatile__ ("" ::: "memory"); }

int statements (int x, ...) {
  __label__ out;
  __builtin_va_list list;
  typeof (x) y = __builtin_va_arg (list, int), *p = &y;
  __typeof__ (int *) q = p;
  __auto_type target = &&out;
  int nested (int z) { return z * x; }
  switch (x) {
  case 1 ... 3: x++; __attribute__ ((fallthrough));
  case GREEN: break;
  default: if (x) if (y) goto *target; else goto out;
  }
  do x -= y ?: 0x1.8p+1f > .5e-3; while (x-- > 0 && !*q);
  for (wide i = 0, j; i < 10ull; i++, j--) continue;
  asm goto ("" : [sum] "+r"(x) : "r"(y), "m"(*p) : "cc" : out);
  x <<= __extension__ ({ int t = x; t * t; }) + sizeof (struct { int a; }) + sizeof (int){1} + __alignof__ x;
  x ^= __builtin_offsetof (struct record, parts[1].bytes) | __builtin_types_compatible_p (wide, int (*)[2]);
  x = _Generic (x, char *: u8"\""[0], default: (int) __real__ 1.0i) + (struct record){flag: 1, .parts[0].bytes = ""}.flag;
out: __attribute__ ((unused));
  return x ? y, 1 : ~x % 2; // the end
}
