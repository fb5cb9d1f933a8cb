// Plays Windows for a running heaviside.exe: "system sleep", "system logoff" or "system kill".
// It reaches the program by its windows, so a kill spares the guardian, which has none.
#include <string.h>
#include <windows.h>

static int reached;

static BOOL CALLBACK tell(HWND window, LPARAM event) {
	char image[MAX_PATH] = "";
	DWORD id, size = sizeof image;
	GetWindowThreadProcessId(window, &id);
	HANDLE process = OpenProcess(PROCESS_TERMINATE | PROCESS_QUERY_LIMITED_INFORMATION, FALSE, id);
	QueryFullProcessImageNameA(process, 0, image, &size);
	if (strstr(image, "heaviside.exe")) {
		reached = 1;
		if (!strcmp((char *)event, "sleep"))
			SendMessageA(window, WM_POWERBROADCAST, PBT_APMSUSPEND, 0);
		else if (!strcmp((char *)event, "logoff"))
			SendMessageA(window, WM_ENDSESSION, TRUE, ENDSESSION_LOGOFF);
		else
			TerminateProcess(process, 1);
	}
	CloseHandle(process);
	return TRUE;
}

int main(int count, char **words) {
	if (count == 2)
		EnumWindows(tell, (LPARAM)words[1]);
	return !reached;
}
