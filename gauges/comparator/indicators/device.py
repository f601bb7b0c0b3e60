"""Opening a serial device, and saying why that failed."""

import ctypes
import errno
import sys
import time
from contextlib import suppress

import serial

from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.settings import IndicatorSettings
from metrology.message import Message

_READ_TIMEOUT_S = 0.05
_WRITE_TIMEOUT_S = 1.0
_DTR_PAUSE_S = 0.11  # the request of a Sylvac simplex cable


def open_device(settings: IndicatorSettings) -> serial.Serial:
    """Open the port for this program alone. A read from it waits only a moment."""
    dialect = DIALECTS[settings.dialect]
    data_bits, parity, stop_bits = list(settings.framing or dialect.framing)
    device = serial.Serial(
        baudrate=settings.baud or dialect.baud,
        bytesize=int(data_bits),
        parity=parity,
        stopbits=int(stop_bits),
        timeout=_READ_TIMEOUT_S,
        write_timeout=_WRITE_TIMEOUT_S,
        exclusive=True,
    )
    device.port = settings.port
    device.dtr = True
    device.rts = dialect.rts
    device.open()
    try:
        _mark_damaged_bytes(device)
    except Exception:
        device.close()
        raise
    return device


def _mark_damaged_bytes(device: serial.Serial) -> None:
    """Make a byte with a wrong parity bit arrive as a zero byte, which no grammar accepts.

    pyserial turns this check off, so a damaged digit would arrive as another digit.
    """
    if sys.platform == "win32":
        from serial import win32

        state = win32.DCB()
        if win32.GetCommState(device._port_handle, ctypes.byref(state)):
            state.fParity = device.parity != serial.PARITY_NONE
            state.fErrorChar = True
            state.ErrorChar = b"\0"
            win32.SetCommState(device._port_handle, ctypes.byref(state))
    else:
        import termios

        attributes = termios.tcgetattr(device.fileno())
        attributes[0] = (attributes[0] | termios.INPCK) & ~(termios.IGNPAR | termios.PARMRK)
        termios.tcsetattr(device.fileno(), termios.TCSANOW, attributes)


def send_request(device: serial.Serial, settings: IndicatorSettings) -> None:
    """Ask one indicator for its reading."""
    if request := settings.request_bytes():
        device.write(request)
        return
    # A port without a DTR signal gets no answer, and that is reported.
    with suppress(OSError):
        device.dtr = False
        time.sleep(_DTR_PAUSE_S)
        device.dtr = True


def why_not_opened(port: str, error: Exception) -> Message:
    """Say in the inspector's words why `open_device` raised `error`."""
    code = getattr(error, "errno", None)
    # On Windows, pyserial gives the cause only as text, and a busy port is "access denied".
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError(" in str(error):
        return Message("the port {port} is busy: close the other program that uses it", port=port)
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError(" in str(error):
        return Message("the port {port} is missing: check the cable and the port's name", port=port)
    if code in (errno.EACCES, errno.EPERM):
        return Message(
            "this user is not allowed to use the port {port}: on Linux, add the user to the group "
            "dialout",
            port=port,
        )
    return Message(
        "{port} does not work as a serial port with these settings ({cause})",
        port=port,
        cause=str(error),
    )
