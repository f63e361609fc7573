import io

import pytest


@pytest.fixture(scope="module")
def upload(client):
    def post(client=client, **parts):
        data = {
            name: (
                io.BytesIO(content.encode() if isinstance(content, str) else content),
                f"{name}.file",
            )
            for name, content in parts.items()
        }
        return client.post("/import", data=data)

    return post
