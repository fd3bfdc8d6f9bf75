# Turns a Gecko description into a Bison grammar with the same rules, precedence and token codes.
#
#   awk -v prefix=NAME -v tree=yes -f to-bison.awk DESCRIPTION      an empty `tree` leaves out the actions
#
# It reads what the grammars in this folder use: items end with `;`, and there are no explicit codes and no guards.

{ text = text " " $0 }

END {
  print "%define api.prefix {" prefix "}\n%define api.value.type {void *}\n%define api.token.prefix {T_}"
  print "%{\n#include \"yardstick.h\""
  print "#define " prefix "lex() read_token (&" prefix "lval)\n#define " prefix "error die\n%}"
  code = 256
  while (advance() != "") {
    if (word == "TERM") terminals()
    else if (word ~ /^(LEFT|RIGHT|NONASSOC)$/) level()
    else alternatives(word)
  }
  printf "%%%%\n%s", rules
}

# Moves the next word of `text` into `word`, which is empty at the end.
function advance() {
  while (match(text, /^[ \t]*\/\*/)) text = substr(text, index(text, "*/") + 2)
  if (!match(text, /'.'|[A-Za-z0-9_]+|[^ \t]/)) return word = ""
  word = substr(text, RSTART, RLENGTH)
  text = substr(text, RSTART + RLENGTH)
  return word
}

function ends_alternative() { return word == "|" || word == ";" || word == "" }

function terminals() {
  for (advance(); !ends_alternative(); advance()) {
    codes[word] = code++
    print "%token", word, codes[word]
  }
}

function level(    line) {
  line = "%" tolower(word)
  for (advance(); !ends_alternative(); advance()) line = line " " word
  print line
}

function alternatives(lhs,    count, symbols, action) {
  advance()
  do {
    count = 0
    symbols = ""
    for (advance(); word != "#" && !ends_alternative(); advance()) {
      rhs[count++] = word
      symbols = symbols " " word
    }
    action = translation()
    rules = rules lhs " :" symbols (tree && action != "$1" ? " { $$ = " action "; }" : "") " ;\n"
  } while (word == "|")
}

# The C expression for the translation that starts at `word`, if one does.
function translation(    name, count, children) {
  for (count = 0; !ends_alternative(); advance()) {
    if (word ~ /^[A-Za-z_]/) name = word
    else if (word ~ /^[-0-9]/) children = children (count++ ? ", " : "") child(word)
  }
  if (name == "") return count ? children : "&nil"
  return "branch (\"" name "\", " count ", (void *[]){" children (count ? ", " : "") "0})"
}

function child(pick,    symbol, value) {
  if (pick == "-") return "&nil"
  symbol = rhs[pick]
  value = "$" (pick + 1)
  if (symbol in codes) return "leaf (" codes[symbol] ", " value ")"
  return symbol ~ /^'/ ? "leaf (" symbol ", " value ")" : value
}
