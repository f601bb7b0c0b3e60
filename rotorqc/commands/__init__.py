"""One module for each command or group."""

from rotorqc.commands.design import design

COMMANDS = [design]
