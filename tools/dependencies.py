"""A build hook that asks for stanli only where it has a wheel. CmdStan serves elsewhere."""

import sys

from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.tags import sys_tags

HAS_A_WHEEL = (
    "sys_platform == 'darwin' or (sys_platform == 'win32' and platform_machine == 'AMD64') or "
    "(sys_platform == 'linux' and (platform_machine == 'x86_64' or platform_machine == 'aarch64'))"
)


class Dependencies(MetadataHookInterface):
    def update(self, metadata):
        # No marker tells musl or an old glibc from a new one, so the building machine is asked.
        suits = sys.platform != "linux" or any("manylinux_2_28" in t.platform for t in sys_tags())
        stanli = [f"{self.config['stanli']}; {HAS_A_WHEEL}"] * suits
        metadata["dependencies"] = [*self.config["dependencies"], *stanli]
