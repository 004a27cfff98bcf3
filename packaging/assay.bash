# Bash completion for assay. Commands' options and the rules' names are asked of the program, so
# they are those of the version that is installed.
# shellcheck shell=bash

_assay_offer() {
    mapfile -t COMPREPLY < <(compgen "$@")
}

_assay_offer_paths() {
    compopt -o filenames 2>/dev/null
    _assay_offer "$@"
}

# The options in the first column of the help.
_assay_options() {
    "$@" --help 2>/dev/null | sed -nE 's/^ +(-[a-z]|--[a-z-]+)(, (--[a-z-]+))?( .*)?$/\1 \3/p'
}

_assay_rules() {
    "$1" rules 2>/dev/null | sed -nE 's/^([a-z][a-z0-9_-]*) .*/\1/p'
}

_assay() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]}
    COMPREPLY=()
    if ((COMP_CWORD == 1)); then
        _assay_offer -W "check triage slice rules merge --help --version" -- "$word"
        return
    fi
    # What follows `--` is the compiler's.
    if [[ " ${COMP_WORDS[*]:0:COMP_CWORD} " == *" -- "* ]]; then
        _assay_offer_paths -f -- "$word"
        return
    fi
    # Bash splits --format=json at the sign.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    case $previous in
    --format) _assay_offer -W "text json sarif html gitlab patch" -- "$word" ;;
    --dump) _assay_offer -W "ir instrument flow slice execute summary" -- "$word" ;;
    --rule) _assay_offer -W "$(_assay_rules "$program")" -- "$word" ;;
    --cache | --report-root) _assay_offer_paths -d -- "$word" ;;
    --entry | --explain | --extra-flag | --since | --effort | --timeout | --*-limit | --shard | -j | --jobs) ;;
    *)
        if [[ $word == -* ]]; then
            _assay_offer -W "$(_assay_options "$program" "$command")" -- "$word"
        elif [[ $command == rules && $previous != --rules ]]; then
            _assay_offer -W "$(_assay_rules "$program")" -- "$word"
        else
            _assay_offer_paths -f -- "$word"
        fi
        ;;
    esac
}

complete -F _assay assay
