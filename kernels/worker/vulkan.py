"""Whether Vulkan leads to a real GPU. Taichi also accepts software drivers, which crawl."""

import ctypes
import struct
import sys

_INTEGRATED, _DISCRETE = 1, 2
_INSTANCE_CREATE_INFO = 1
_DEVICE_TYPE_OFFSET = 16  # in VkPhysicalDeviceProperties


def has_gpu() -> bool:
    try:
        vulkan = ctypes.CDLL("vulkan-1" if sys.platform == "win32" else "libvulkan.so.1")
    except OSError:
        return False
    info = ctypes.create_string_buffer(struct.pack("i", _INSTANCE_CREATE_INFO), 64)
    instance = ctypes.c_void_p()
    if vulkan.vkCreateInstance(info, None, ctypes.byref(instance)) != 0:
        return False
    count, devices = ctypes.c_uint32(16), (ctypes.c_void_p * 16)()
    if vulkan.vkEnumeratePhysicalDevices(instance, ctypes.byref(count), devices) < 0:
        count.value = 0
    kinds = set()
    for device in devices[: count.value]:
        properties = ctypes.create_string_buffer(2048)
        vulkan.vkGetPhysicalDeviceProperties(ctypes.c_void_p(device), properties)
        kinds.add(struct.unpack_from("i", properties, _DEVICE_TYPE_OFFSET)[0])
    vulkan.vkDestroyInstance(instance, None)
    return bool(kinds & {_INTEGRATED, _DISCRETE})
