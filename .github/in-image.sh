#!/bin/sh
# Runs a command line in the Docker image $IMAGE, or on this machine when that is empty.
set -eu
case "${IMAGE:-}" in
  '') exec sh -c "$1" ;;
  *alpine*) command="apk add --no-cache g++ make python3 && $1" ;;
  *) command=$1 ;;
esac
exec docker run --rm --volume "$PWD:/simdhog" --workdir /simdhog "$IMAGE" sh -c "$command"
