# The benchmarks, included by the Makefile.  bench/README.md says what the rows mean.
#
#   make bench                       Criterion's benchmarks, then all the tables
#   make race [ROWS="loose sum"]     time against Bison and Flex; ROWS keeps the rows whose names start so
#   make race-rust                   the Rust API against gp_parse, two threads against one, and the size of a small tree
#   make actions [ROWS=json]         a calculator against Bison's, and summing JSON against building its tree
#   make typed                       typed JSON from the macro, against LALRPOP and pest
#   make memory                      peak memory, and growth with the input
#   make growth                      growth on the hardest grammars and inputs
#   make languages [ROWS="lua c11"]  the example grammars on real files, against their own parsers and tree-sitter
#   make mistakes                    repair on texts with dense errors, or in the wrong language
#   make check-time                  gecko check against bison -Wcounterexamples, which gets BISON_SECONDS
#   make damage [TOKENS=file]        error recovery on damaged C; also takes SEED and PIECES
#   make lint-python                 Ruff and mypy on the benchmarks that are in Python

BISON ?= bison
FLEX ?= flex
PYTHON ?= python3
TOKENS ?= bench/sqlite.tokens.xz
BISON_SECONDS ?= 60
SEED ?= 1
PIECES ?= 2000
BENCH := build/bench
TREE_SITTER := tree-sitter==0.27.0 tree-sitter-c==0.24.2 tree-sitter-javascript==0.25.0 tree-sitter-json==0.24.8 tree-sitter-python==0.25.0
LINTERS := ruff==0.17.8 mypy==2.5.0
BENCH_CC = $(CC) -O3 -g $(WARNINGS) -Iinclude -Ibench

# Each grammar in four forms: as written or with typedef names resolved, and with its translations or bare.
GRAMMARS := c11 c11-loose expression
FORMS := tree bare resolved-tree resolved-bare
BENCH_INPUTS := $(BENCH)/sqlite.tokens $(foreach form,$(FORMS),$(GRAMMARS:%=$(BENCH)/%.$(form)))
YARDSTICKS := c11.resolved-bare c11.resolved-tree c11-loose.resolved-bare c11-loose.resolved-tree expression.tree

.PHONY: lint-python bench race race-rust actions typed memory growth languages mistakes damage have-bison have-flex check-time
.SECONDARY: $(YARDSTICKS:%=$(BENCH)/%.c) $(foreach name,json calculator,$(BENCH)/$(name).tab.c $(BENCH)/$(name).lex.c)

bench: have-bison have-flex
	$(CARGO) bench --bench interface
	$(MAKE) race
	$(MAKE) race-rust
	$(MAKE) actions
	$(MAKE) typed
	$(MAKE) memory
	$(MAKE) growth
	$(MAKE) languages
	$(MAKE) mistakes
	$(MAKE) damage
	$(MAKE) check-time

race: have-bison have-flex $(BENCH)/json.tree $(BENCH)/c11.guarded-tree
actions: have-bison have-flex $(BENCH)/json.tree
race actions memory: %: $(BENCH)/% $(BENCH_INPUTS)
	cd $(BENCH) && ./$@ $(ROWS)

race-rust:
	$(CARGO) bench --bench race

typed: $(BENCH)/print-json
	$< | $(CARGO) run -q --release --locked --manifest-path bench/typed/Cargo.toml --target-dir $(BENCH)/typed

mistakes:
	$(CARGO) bench -q --bench mistakes

growth: $(BENCH)/growth
	$<

languages: build/gecko $(BENCH)/venv/installed
	CARGO="$(CARGO)" $(BENCH)/venv/bin/python bench/languages.py $< $(ROWS)
	$(if $(ROWS),,$(CARGO) bench -q --bench languages)

lint-python: $(BENCH)/venv/installed
	$(BENCH)/venv/bin/pip install -q $(LINTERS)
	$(BENCH)/venv/bin/ruff check --cache-dir $(BENCH)/ruff --line-length 120 --extend-select E,B,I,UP bench
	$(BENCH)/venv/bin/mypy --cache-dir $(BENCH)/mypy --strict bench

$(BENCH)/venv/installed: bench/bench.mk | $(BENCH)
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install -q $(TREE_SITTER)
	touch $@

damage: $(BENCH)/damage $(BENCH)/c11.tree
	xz -dcf "$(TOKENS)" > $(BENCH)/damage.tokens
	cd $(BENCH) && ./damage damage.tokens $(SEED) $(PIECES)

check-time: build/gecko have-bison | $(BENCH)
	BISON="$(BISON)" bench/check-time.sh $< $(BENCH) $(BISON_SECONDS) examples/c11.gecko bench/c11.gecko bench/c11-loose.gecko

have-bison:
	@command -v $(BISON) >/dev/null || { echo "This benchmark races against GNU Bison: please install it." >&2; exit 1; }

have-flex:
	@command -v $(FLEX) >/dev/null || { echo "This benchmark races against Flex: please install it." >&2; exit 1; }

$(BENCH):
	mkdir -p $@

$(BENCH)/sqlite.tokens: bench/sqlite.tokens.xz | $(BENCH)
	xz -dc $< > $@

$(BENCH)/%.tree: bench/%.gecko | $(BENCH)
	cp $< $@

$(BENCH)/json.tree: examples/json.gecko | $(BENCH)
	cp $< $@

# Resolved, a grammar suits Bison: typedef names have their own token, and a declaration in a block needs a specifier.
$(BENCH)/%.resolved-tree: bench/%.gecko | $(BENCH)
	sed 's/typedef_name : IDENT/typedef_name : TYPE_NAME/; /^block_item :/s/| implicit_int # 0//' $< > $@

# Guards ask whether a name is a typedef's.  `ask_symbol_table` in race.c answers.
$(BENCH)/%.guarded-tree: bench/%.gecko | $(BENCH)
	sed 's/^typedef_name : IDENT # 0/& ? 1/; s/^primary : IDENT # 0/& ? 2/' $< > $@

$(BENCH)/%bare: $(BENCH)/%tree
	sed -E 's/# [a-z_0-9]+( \([-0-9 ]+\))?//g' $< > $@

$(YARDSTICKS:%=$(BENCH)/%.c): $(BENCH)/%.c: $(BENCH)/% bench/to-bison.awk | have-bison
	awk -v prefix=$(subst .,_,$(subst -,_,$*))_ -v tree=$(findstring tree,$*) -f bench/to-bison.awk $< > $(@:.c=.y)
	$(BISON) -Wnone -o $@ $(@:.c=.y)

$(BENCH)/%.tab.c: bench/%.y | $(BENCH) have-bison
	$(BISON) -d -o $@ $<

$(BENCH)/%.lex.c: bench/%.l $(BENCH)/%.tab.c | have-flex
	$(FLEX) -o $@ $<

$(BENCH)/%.o: $(BENCH)/%.c $(wildcard bench/*.h) $(HEADERS)
	$(BENCH_CC) -c $< -o $@

$(BENCH)/race: $(YARDSTICKS:%=$(BENCH)/%.o) $(BENCH)/json.tab.o $(BENCH)/json.lex.o bench/json.c
$(BENCH)/actions: $(BENCH)/calculator.tab.o $(BENCH)/calculator.lex.o bench/json.c
$(BENCH)/print-json: bench/json.c
$(BENCH)/race $(BENCH)/actions $(BENCH)/print-json $(BENCH)/memory $(BENCH)/growth $(BENCH)/damage: $(BENCH)/%: bench/%.c bench/support.c $(wildcard bench/*.h) $(HEADERS) build/libgecko.a | $(BENCH)
	$(BENCH_CC) $(filter %.c %.o,$^) build/libgecko.a -o $@
