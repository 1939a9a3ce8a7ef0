"""A push test's result in a sentence."""

from typing import Any

RULE_NAMES = {
    "tilt": "tilt",
    "height": "height",
    "pelvis_speed": "pelvis speed",
    "capture_point": "the capture point",
}


def headline(test: dict[str, Any]) -> str:
    """Return what the warning did, beside the best simple rule of the same recall."""
    monitor = test["monitor"]
    if monitor["recall"] is None:
        return "No trial ended in a fall, so there was nothing to warn of."
    text = f"The monitor flagged {monitor['recall']:.1%} of falls"
    if monitor["recall"]:
        text += f", a median of {monitor['median_lead_s']:.2f} s ahead"
    if monitor["false_alarm_rate"] is not None:
        text += f", with {monitor['false_alarm_rate']:.1%} false alarms"
    if not monitor["recall"] or "best_simple_rule" not in test:
        return f"{text}."
    if (best := test["best_simple_rule"]) is None:
        return f"{text}. No simple rule flagged as many."
    return (
        f"{text}. That lead is {test['lead_ratio']:.2f} times that of the best simple rule of the "
        f"same recall: {RULE_NAMES[best]}, with {test[best]['median_lead_s']:.2f} s."
    )
