// Written by Fractile, for a Custom Function node. README.md lists its ports.
#ifndef ${function}_included
#define ${function}_included

void ${function}_float(
$parameters
) {
$body
}

#endif
