# Bash completion for dryvat. The commands, options, presets and keys come from the program itself.
_dryvat() {
    local program=$1 typed=$2 previous=$3 words=() command=()
    case $previous in
    --printer | --resin)
        words=($("$program" presets | sed -n "/^${previous:2}s/I,/^\$/s/^  \([^ ]*\).*/\1/p"))
        ;;
    --set | --vary)
        words=($("$program" settings | awk '/^\[/ { section = substr($0, 2, length - 2) } /^  [a-z]/ { print section "." $1 "=" }'))
        compopt -o nospace 2>/dev/null
        ;;
    --fail-on) words=(error warning) ;;
    *)
        ((COMP_CWORD > 1)) && command=("${COMP_WORDS[1]}")
        ((COMP_CWORD > 2)) && [[ ${COMP_WORDS[1]} == calc || ${COMP_WORDS[1]} == calibrate ]] && command+=("${COMP_WORDS[2]}")
        local help
        help=$("$program" "${command[@]}" --help 2>/dev/null)
        if [[ $typed == -* ]]; then
            words=($(sed -n 's/^  \(-o, \)\?\(--[a-z0-9-]*\).*/\2/p' <<<"$help"))
        elif [[ $help != *'  --help'* ]]; then
            words=($(sed -n 's/^  \([a-z][a-z-]*\)  *[A-Z].*/\1/p' <<<"$help"))
        fi
        ;;
    esac
    COMPREPLY=($(compgen -W "${words[*]}" -- "$typed"))
}
complete -o default -F _dryvat dryvat
