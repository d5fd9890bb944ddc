"""A connection from Jupyter's server to the page that sends each message at once."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    """Without this, TCP holds a frame back until the kernel's "busy" has been acknowledged."""

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
