# Completion for asymmctl and asymmd. The words come from --help, so they cannot fall behind.
# shellcheck shell=bash

# Prints the indented lines under a heading of the help on standard input.
_asymm_section() {
    sed -n "/^$1/,/^\$/s/^  *//p"
}

_asymm_offer() {
    mapfile -t COMPREPLY < <(compgen "$@" -- "${COMP_WORDS[COMP_CWORD]}")
}

_asymm_offer_paths() {
    compopt -o filenames 2>/dev/null
    _asymm_offer "$1"
}

_asymm() {
    local program=$1 word=$2 previous=$3 help options placeholder
    if [[ $program == *asymmd ]]; then
        help=$("$program" --help 2>/dev/null)
    elif ((COMP_CWORD == 1)); then
        help=$("$program" --help 2>/dev/null)
        _asymm_offer -W "$(_asymm_section Commands <<<"$help" | cut -d ' ' -f 1) --help --version"
        return
    else
        help=$("$program" help "${COMP_WORDS[1]}" 2>/dev/null)
    fi
    # Each line is "[-x ]--name[ PLACEHOLDER]".
    options=$(_asymm_section Options <<<"$help" | sed 's/^\(-.\),/\1/; s/  .*//')
    placeholder=$(PREVIOUS=$previous awk '
        $1 == ENVIRON["PREVIOUS"] || ($2 ~ /^-/ && $2 == ENVIRON["PREVIOUS"]) {
            print $($2 ~ /^-/ ? 3 : 2)
        }' <<<"$options")
    case $placeholder:$word in
    solver.*)
        compopt -o nospace 2>/dev/null
        _asymm_offer -W "$(_asymm_section Keys <<<"$help" | sed 's/ .*/=/; s/^/solver./')"
        ;;
    DIR:*) _asymm_offer_paths -d ;;
    FILE*:* | *.yaml:*) _asymm_offer_paths -f ;;
    :-*) _asymm_offer -W "$(grep -o -e '--[a-z-]*' <<<"$options")" ;;
    :*) _asymm_offer_paths -f ;;
    *) COMPREPLY=() ;;
    esac
}

complete -F _asymm asymmctl asymmd
