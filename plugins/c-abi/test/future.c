// A library compiled against a later header.
int resolvent_abi_version(void) { return 2; }
