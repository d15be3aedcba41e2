"""From what a VISA library raised to what probably went wrong in the lab."""

import errno
import re

_UNREACHABLE = "Check that it is switched on, its cable, and the address in its LAN set-up."
_BY_TEXT = {
    r"name or service|getaddrinfo|nodename|name resolution": (
        "the host name is unknown. Check its spelling, or use the IP address."
    ),
    r"INV_RSRC_NAME|could not parse|invalid literal|port must be": (
        "that is not a VISA address. Write it like TCPIP::192.0.2.10::5025::SOCKET."
    ),
    r"error while accessing|could not open visa|could not locate|wrapper not found": (
        "the VISA library could not be loaded. Check the bench's visa_library."
    ),
    r"please install|no class registered": (
        "pyvisa-py lacks a package for this interface. Install it (pyserial, pyusb or "
        "gpib-ctypes), or set the bench's visa_library to your vendor's VISA."
    ),
    r"RSRC_BUSY|RSRC_LOCKED": "another program is using it. Close that program.",
    r"RSRC_NFOUND|NLISTENERS|no device found|could not open port": (
        "nothing is at that address. Check that it is switched on, its cable and its address."
    ),
    r"could not connect|error creating link": f"it can't be reached. {_UNREACHABLE}",
}


def is_timeout(failure: Exception) -> bool:
    return isinstance(failure, TimeoutError) or "VI_ERROR_TMO" in str(failure)


def why_it_failed(failure: Exception, address: str, command: str) -> str:
    """`command` is the last one sent, if any was."""
    text = " ".join(str(failure).split())
    if isinstance(failure, ConnectionRefusedError):
        port = "the port number" if address.upper().endswith("SOCKET") else "the address"
        return f"the connection was refused. Check {port}, and that remote control is on."
    if isinstance(failure, ConnectionError) or "Connection was dropped" in text:
        return "it closed the connection. It may have restarted, or be in use by another program."
    if isinstance(failure, OSError) and failure.errno in (errno.EHOSTUNREACH, errno.ENETUNREACH):
        return f"there is no route to it. {_UNREACHABLE}"
    if is_timeout(failure):
        if not command:
            return f"it can't be reached. {_UNREACHABLE}"
        return (
            f"there was no reply to {command!r} in time. It may be busy, in use by another "
            "program, or not the instrument that this driver is for."
        )
    for pattern, cause in _BY_TEXT.items():
        if re.search(pattern, text, re.IGNORECASE):
            return cause
    return f"{text or type(failure).__name__}. Check the address and the cable."
