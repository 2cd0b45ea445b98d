/* The optional libraries use parts of librapel that are not public, and may change at any release.
 */
#pragma once

#include "base/error.h"

#include <string.h>

static inline rapel_status rapel_check_release(void) {
    if (strcmp(rapel_version(), RAPEL_VERSION_TEXT) == 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                      "this library belongs to rapel %s, but rapel %s is loaded",
                      RAPEL_VERSION_TEXT, rapel_version());
}
