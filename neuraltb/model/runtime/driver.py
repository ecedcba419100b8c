"""Why torch cannot use a card that is there."""

import ctypes
import os

import torch

OLDEST_DRIVERS = {11: 450, 12: 525, 13: 580}  # By major version of CUDA, from NVIDIA's release notes


def driver_problem() -> str | None:
    """If NVIDIA's driver is too old for this build of torch, what to tell the user."""
    if torch.version.cuda is None or (offered := _newest_cuda_of_driver()) is None:
        return None
    needed = int(torch.version.cuda.partition(".")[0])
    if offered >= needed:
        return None
    driver = f"to version {OLDEST_DRIVERS[needed]} or later" if needed in OLDEST_DRIVERS else "to a newer one"
    return (
        f"this torch is built for CUDA {needed}, and the NVIDIA driver goes only up to CUDA {offered}. "
        f"Update the driver {driver}, or install a torch that is built for CUDA {offered} "
        "(for the image, see the build argument CUDA)"
    )


def _newest_cuda_of_driver() -> int | None:
    """The major version, or None if there is no driver."""
    try:
        driver = ctypes.CDLL("nvcuda.dll" if os.name == "nt" else "libcuda.so.1")
    except OSError:
        return None
    version = ctypes.c_int()  # 12060 stands for 12.6.
    failed = driver.cuDriverGetVersion(ctypes.byref(version))
    return None if failed or not version.value else version.value // 1000
