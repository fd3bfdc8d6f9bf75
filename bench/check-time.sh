#!/usr/bin/env bash
# Times `gecko check` beside `bison -Wcounterexamples`, and fails if a check takes 2 seconds.
#
#   check-time.sh GECKO SCRATCH_FOLDER BISON_SECONDS GRAMMAR...
#
# Bison gets the grammars in bench/, which are the ones that to-bison.awk can read.
set -eu
export LC_ALL=C
gecko=$1 scratch=$2 limit=$3 failed=0
shift 3
TIMEFORMAT=%R

row() { printf '%-24s %9s %9s %9s %9s %9s\n' "$@"; }
count() { grep -c "{\"kind\": \"$1\"" "$scratch/check.json" || true; }

row grammar ambiguous lookahead slr 'gecko, s' 'bison, s'
for grammar; do
  "$gecko" check "$grammar" --format json > "$scratch/check.json"
  ours=$(for _ in 1 2 3; do { time "$gecko" check "$grammar" --format json > /dev/null; } 2>&1; done | sort -n | head -n 1)
  theirs=-
  if [[ $grammar == bench/* ]]; then
    awk -v prefix=check_ -v tree= -f bench/to-bison.awk "$grammar" > "$scratch/check.y"
    status=0
    theirs=$({ time timeout "$limit" "${BISON:-bison}" -Wcounterexamples -o "$scratch/check.c" "$scratch/check.y" \
      2> "$scratch/check.log"; } 2>&1) || status=$?
    case $status in
      0) ;;
      124) theirs="over $limit" ;;
      *) cat "$scratch/check.log" >&2; exit 1 ;;
    esac
  fi
  row "$grammar" "$(count ambiguous)" "$(count lookahead)" "$(count slr)" "$ours" "$theirs"
  ((${ours%.*} < 2)) || { echo "$grammar took 2 seconds or more" >&2; failed=1; }
done
exit $failed
