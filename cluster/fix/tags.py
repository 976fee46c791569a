"""The tags and message types that the gateway reads or writes."""

from typing import Final

HEARTBEAT: Final = "0"
TEST_REQUEST: Final = "1"
RESEND_REQUEST: Final = "2"
REJECT: Final = "3"
SEQUENCE_RESET: Final = "4"
LOGOUT: Final = "5"
LOGON: Final = "A"
SESSION_TYPES: Final = frozenset("012345A")

EXECUTION_REPORT: Final = "8"
CANCEL_REJECT: Final = "9"
NEW_ORDER: Final = "D"
CANCEL_REQUEST: Final = "F"
REPLACE_REQUEST: Final = "G"
STATUS_REQUEST: Final = "H"
BUSINESS_REJECT: Final = "j"

# The session layer
BEGIN_SEQ_NO: Final = 7
END_SEQ_NO: Final = 16
MSG_SEQ_NUM: Final = 34
MSG_TYPE: Final = 35
NEW_SEQ_NO: Final = 36
POSS_DUP_FLAG: Final = 43
REF_SEQ_NUM: Final = 45
SENDER_COMP_ID: Final = 49
SENDING_TIME: Final = 52
TARGET_COMP_ID: Final = 56
TEXT: Final = 58
RAW_DATA: Final = 96
POSS_RESEND: Final = 97
ENCRYPT_METHOD: Final = 98
HEART_BT_INT: Final = 108
TEST_REQ_ID: Final = 112
ON_BEHALF_OF_COMP_ID: Final = 115
ORIG_SENDING_TIME: Final = 122
GAP_FILL_FLAG: Final = 123
RESET_SEQ_NUM_FLAG: Final = 141
REF_TAG_ID: Final = 371
REF_MSG_TYPE: Final = 372
SESSION_REJECT_REASON: Final = 373
BUSINESS_REJECT_REASON: Final = 380
PASSWORD: Final = 554

# Orders and reports
ACCOUNT: Final = 1
AVG_PX: Final = 6
CL_ORD_ID: Final = 11
CUM_QTY: Final = 14
EXEC_ID: Final = 17
EXEC_INST: Final = 18
EXEC_TRANS_TYPE: Final = 20
LAST_MKT: Final = 30
LAST_PX: Final = 31
LAST_SHARES: Final = 32
ORDER_ID: Final = 37
ORDER_QTY: Final = 38
ORD_STATUS: Final = 39
ORD_TYPE: Final = 40
ORIG_CL_ORD_ID: Final = 41
PRICE: Final = 44
SIDE: Final = 54
SYMBOL: Final = 55
TIME_IN_FORCE: Final = 59
TRANSACT_TIME: Final = 60
SYMBOL_SFX: Final = 65
CXL_REJ_REASON: Final = 102
ORD_REJ_REASON: Final = 103
MIN_QTY: Final = 110
MAX_FLOOR: Final = 111
LOCATE_REQD: Final = 114
EXEC_TYPE: Final = 150
LEAVES_QTY: Final = 151
PEG_DIFFERENCE: Final = 211
TRADING_SESSION_ID: Final = 336
EXEC_RESTATEMENT_REASON: Final = 378
CXL_REJ_RESPONSE_TO: Final = 434

# NYSE Pillar's additions
NEXT_EXPECTED_MSG_SEQ_NUM: Final = 789
SESSION_STATUS: Final = 1409
SELF_TRADE_TYPE: Final = 7928
ROUTING_INST: Final = 9303
OFFSET_PRICE: Final = 9403
EXTENDED_EXEC_INST: Final = 9416
DEAL_ID: Final = 9483
LIQUIDITY_INDICATOR: Final = 9730
PROACTIVE_IF_LOCKED: Final = 20002
CANCEL_INSTEAD_OF_REPRICE: Final = 20003
FLOW_INDICATOR: Final = 20005

# Those that we send. An engine with the standard dictionary would reject them, so firms opt in.
PILLAR_REPLY_TAGS: Final = frozenset(
    (NEXT_EXPECTED_MSG_SEQ_NUM, SESSION_STATUS, DEAL_ID, LIQUIDITY_INDICATOR, FLOW_INDICATOR)
)
