# Source this in bash, after `make setup`, for a shell with ROS 2 and this workspace.
_root="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)"
if [ -f "$_root/.venv/ros_env.sh" ]; then
    source "$_root/.venv/ros_env.sh"
    if [ -f "$_root/install/local_setup.bash" ]; then
        source "$_root/install/local_setup.bash"
    fi
    if [[ $- == *i* && -s "$_root/.venv/hidden.txt" ]]; then
        cat "$_root/.venv/hidden.txt" >&2
    fi
    unset _root
else
    echo "Run 'make setup' in $_root first." >&2
    unset _root
    return 1
fi
