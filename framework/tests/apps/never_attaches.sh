#!/bin/sh
# An app that never reports to the system server.
exec sleep 600
