def codes(result):
    return {notice.code for notice in result.warnings}


def said(result):
    return " ".join(notice.message for notice in result.warnings)


def values(estimates):
    return [estimate.value for estimate in estimates.values()]


def errors(estimates):
    return [estimate.se for estimate in estimates.values()]
