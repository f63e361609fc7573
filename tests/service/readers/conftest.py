import io

import pytest


@pytest.fixture(scope="module")
def upload(client):
    def post(client=client, **parts):
        """A list gives a part several times."""
        data = {
            name: [
                (io.BytesIO(each.encode() if isinstance(each, str) else each), f"{name}.file")
                for each in (content if isinstance(content, list) else [content])
            ]
            for name, content in parts.items()
        }
        return client.post("/import", data=data)

    return post
