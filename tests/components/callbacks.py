"""A callback's request and reply, as they travel."""

PATH = "/_dash-update-component"


def body_for(channel, data):
    return {
        "output": f"{channel}-reply.data",
        "outputs": {"id": f"{channel}-reply", "property": "data"},
        "inputs": [{"id": f"{channel}-request", "property": "data", "value": data}],
        "changedPropIds": [f"{channel}-request.data"],
    }


def reply_in(channel, answer):
    return answer["response"][f"{channel}-reply"]["data"]
