#!/bin/sh
# two-hosts.sh COMMAND...: runs an Open MPI job with one rank in each of two network namespaces, joined by a veth pair,
# and then prints the second one's counters. Start it under `unshare --net --pid --fork --kill-child --mount-proc`:
# that is the first namespace, and all that is made here ends with it, however it ends.
set -eu
[ $$ = 1 ] || { echo "two-hosts.sh must be the first process of a new namespace." >&2; exit 2; }

unshare --net sleep infinity &
SECOND=$!
until [ "$(readlink /proc/$SECOND/ns/net)" != "$(readlink /proc/1/ns/net)" ]; do sleep 0.01; done
in_second() { nsenter --net=/proc/$SECOND/ns/net "$@"; }

ip link add first type veth peer name second netns $SECOND
ip address add 192.0.2.1/24 dev first
ip link set lo up
ip link set first up
in_second ip address add 192.0.2.2/24 dev second
in_second ip link set lo up
in_second ip link set second up

# The second rank reaches the launcher over the link too.
export PMIX_MCA_ptl_tcp_remote_connections=1 PMIX_MCA_ptl_tcp_if_include=first
export OMPI_MCA_btl=self,tcp OMPI_MCA_btl_tcp_if_include=192.0.2.0/24
mpiexec -n 1 "$@" : -n 1 nsenter --net=/proc/$SECOND/ns/net "$@"
in_second ip -json -statistics link show second
